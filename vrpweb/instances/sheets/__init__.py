"""From a planner's own spreadsheet to an instance: the preview, the template and the samples."""
