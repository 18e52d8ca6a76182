"""What is written for people and for other programs: the report, tables and exports."""
