"""What a fit can answer: levels, periods, risks, diagnostics and posteriors."""
