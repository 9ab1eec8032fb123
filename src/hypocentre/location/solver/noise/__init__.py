"""The one error model: pick error, model error shared between picks, and blunders."""
