"""Find the times and the measurements among the columns of a table.

- `times`, `time_parts`, `counted_times`: times in one column, in several, or as a count.
- `unfolding`: tables with a column for each month or day.
- `fields`: the check that every field is accounted for.
- `plain_table`: all those steps, for a table of no agency's layout.
"""
