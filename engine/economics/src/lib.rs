//! From a year's totals to a cash flow.
