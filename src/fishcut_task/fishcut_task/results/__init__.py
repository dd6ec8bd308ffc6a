"""What a job leaves behind: the trace, the score, the report and the recording."""
