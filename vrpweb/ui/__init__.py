"""What every page shares: template tags, colours, paging and downloads. It imports no other app."""
