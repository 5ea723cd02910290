"""From a planner's own spreadsheet to an instance: the preview, its questions, the template and the samples."""
