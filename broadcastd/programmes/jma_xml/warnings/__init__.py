"""What the products whose warnings stand until they end have in common."""
