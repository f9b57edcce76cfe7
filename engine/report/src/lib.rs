//! Results as terminal text, JSON, CSV, HTML and a workbook.
