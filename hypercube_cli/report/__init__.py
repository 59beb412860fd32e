"""Results as documents, and documents as text, data and pages."""
