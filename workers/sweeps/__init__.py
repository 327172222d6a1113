"""Scheduled collection of records from folders, SFTP and FTP."""
