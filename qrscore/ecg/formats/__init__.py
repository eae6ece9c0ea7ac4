"""The readers. Each gives one lead of a file, in the file's own numbers.

Every file goes through the same steps. A format that describes itself, such as WFDB, EDF, ISHNE,
HL7 aECG or DICOM, has one reader that knows the answers to steps 2, 3 and 5. For a table, whether
it comes as text, JSON, a workbook or an array, each step is a module of guesses.

1. Recognise the container       `container`
2. Find the table                `text`, with `layout`, `streams`, `rows`, `cells`, `timestamps`
3. Name its columns              `names`
4. Choose the signal             `columns`, with `leads` and `packets`
5. Build the time base           `timebase`
6. Check that it is an ECG       `likeness`

`ecg.read` runs steps 1 and 6 for every format, and `table` runs steps 4 and 5 for every table. A
guess that decides the result goes to `Request.warn`, with the option that overrides it.
"""
