"""The framework that builds, finds, initialises and costs flowsheets, whatever their technology."""
