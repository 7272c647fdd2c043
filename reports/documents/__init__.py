"""What each report says: one file for each document or section."""
