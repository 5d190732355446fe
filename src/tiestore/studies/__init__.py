"""The studies: which plans each needs, and the table that it makes of them."""
