"""Results as printer text, JSON, CSV and pages; comparison of reports."""
