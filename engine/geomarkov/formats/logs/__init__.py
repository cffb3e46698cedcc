"""From sheets of any format to boreholes: finding the columns, joining the tables, and mending the rows."""
