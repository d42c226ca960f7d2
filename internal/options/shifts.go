package options

import (
	"encoding/csv"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
)

// AddShiftsFlag defines --shifts, which only a scan can use.
func (r *Refinement) AddShiftsFlag(flags *pflag.FlagSet) {
	flags.StringVar(&r.Shifts, "shifts", r.Shifts,
		"`table` of the sample's displacement in each view: x (right) and y (down) in detector pixels, once or per distance")
}

// A Displacement is how far the sample's image has moved, in detector pixels.
type Displacement struct{ Across, Down float64 }

// ReadShifts returns a row for each view, with one entry or one per distance.
// The warnings are whole sentences.
func ReadShifts(path string, views, distances int) (table [][]Displacement, warnings []string, err error) {
	t, err := readTable(path)
	if err == nil {
		table, err = t.displacements(views, distances)
	}
	if err != nil {
		return nil, nil, inFile("--shifts "+path, err)
	}
	for axis, name := range map[string]*regexp.Regexp{"x": acrossName, "y": downName} {
		if t.header != nil && !slices.ContainsFunc(t.header, name.MatchString) {
			warnings = append(warnings, fmt.Sprintf("--shifts %s has no column for %s among %q, so %[2]s is taken as 0. If that is meant, add a column %[2]s of zeros.", path, axis, t.header))
		}
	}
	return table, warnings, nil
}

func readTable(path string) (textTable, error) {
	raw, err := readBounded(path)
	if err != nil {
		return textTable{}, err
	}
	text, _, err := decodeText(raw)
	if err != nil || len(raw) > maxConfigSize {
		return textTable{}, errors.New("is not a table in text: save it as CSV")
	}
	return parseTable(text)
}

func (t textTable) displacements(views, distances int) ([][]Displacement, error) {
	if len(t.rows) != views {
		return nil, fmt.Errorf("has %d rows of numbers, but the scan has %d views: give one row per view, none for flats or darks, and the distances side by side", len(t.rows), views)
	}
	across, down, err := t.axes()
	if err != nil {
		return nil, err
	}
	pairs := max(len(across), len(down))
	if pairs != 1 && pairs != distances || len(across) != len(down) && len(across)*len(down) > 0 {
		return nil, fmt.Errorf("has %d columns for x and %d for y: give one pair, or one for each distance (%d), and name the columns in a header if there are others", len(across), len(down), distances)
	}
	table := make([][]Displacement, views)
	for view, row := range t.rows {
		table[view] = make([]Displacement, pairs)
		for i, column := range slices.Concat(across, down) {
			value, ok := cellNumber(row[column])
			switch {
			case row[column] == "":
				return nil, fmt.Errorf("line %d: a shift is empty: give it in pixels, or 0 for none", t.lines[view])
			case !ok:
				return nil, fmt.Errorf("line %d: %q is not a finite number: give the shift in pixels, or 0 for none", t.lines[view], row[column])
			case i < len(across):
				table[view][i].Across = value
			default:
				table[view][i-len(across)].Down = value
			}
		}
	}
	return table, nil
}

// A textTable has rows of one length, and the line on which each stood.
type textTable struct {
	header []string
	rows   [][]string
	lines  []int
}

// parseTable takes the last line above the numbers that names an axis for the
// header, even in a comment, where NumPy puts it.
func parseTable(text string) (t textTable, err error) {
	var unknown, headerLine string
	for i, line := range strings.Split(lookalikes.Replace(text), "\n") {
		bare, comment := uncomment(line)
		cells := splitCells(bare)
		// A note may hold what would separate the cells of another table.
		if asHeader := splitAt(bare, separator(headerLine)); len(cells) != len(t.header) && t.hasShifts(asHeader) {
			cells = asHeader
		}
		switch {
		case len(cells) == 0, comment && len(t.rows) > 0, strings.HasPrefix(strings.TrimSpace(bare), "sep="):
		case !comment && (len(t.rows) > 0 || t.startsRows(cells)):
			if t.header != nil && len(cells) != len(t.header) {
				cells = t.withEmptyCells(cells, bare, headerLine)
			}
			if len(t.rows) > 0 && len(cells) != len(t.rows[0]) {
				return t, fmt.Errorf("line %d has %d cells, but line %d has %d: complete it, or start it with #", i+1, len(cells), t.lines[0], len(t.rows[0]))
			}
			t.rows, t.lines = append(t.rows, cells), append(t.lines, i+1)
		case slices.ContainsFunc(cells, namesAxis):
			t.header, headerLine = cells, bare
		case !comment && len(cells) > 1:
			unknown = bare
		}
	}
	switch {
	case len(t.rows) == 0:
	case t.header != nil && len(t.header) != len(t.rows[0]):
		return t, fmt.Errorf("the header %q has %d names for %d columns: name each once, and use semicolons between numbers with decimal commas", t.header, len(t.header), len(t.rows[0]))
	case t.header == nil && len(splitCells(unknown)) == len(t.rows[0]):
		return t, fmt.Errorf("the header %q names no axis: call the columns x and y", unknown)
	}
	return t, nil
}

// uncomment returns a line without the marks that make it a comment, and
// without a comment at its end. A spreadsheet's error, such as #N/A, is a cell.
func uncomment(line string) (bare string, comment bool) {
	bare = line
	if trimmed := strings.TrimSpace(line); strings.IndexAny(trimmed, "#%!/") == 0 && !errorFirst.MatchString(trimmed) {
		bare, comment = strings.TrimLeft(trimmed, "#%!/ "), true
	}
	hidden := errorCell.ReplaceAllStringFunc(bare, func(cell string) string { return strings.Repeat("_", len(cell)) })
	if at := strings.Index(hidden, "#"); at >= 0 {
		bare = bare[:at]
	}
	return bare, comment
}

func namesAxis(name string) bool { return acrossName.MatchString(name) || downName.MatchString(name) }

// hasShifts reports a number below each axis of the header.
func (t textTable) hasShifts(cells []string) bool {
	for i, name := range t.header {
		if namesAxis(name) && (i >= len(cells) || !isNumber(cells[i])) {
			return false
		}
	}
	return t.header != nil
}

// startsRows tells the first row from titles and headers.
func (t textTable) startsRows(cells []string) bool {
	isValue := func(cell string) bool { return isNumber(cell) || failedValue.MatchString(cell) }
	if isValue(cells[0]) {
		return true
	}
	for i, name := range t.header[:min(len(t.header), len(cells))] {
		if namesAxis(name) && isValue(cells[i]) {
			return true
		}
	}
	return t.header != nil && isNumber(cells[len(cells)-1])
}

// withEmptyCells fits a row to the header, where the line shows which of its cells are empty.
func (t textTable) withEmptyCells(cells []string, line, headerLine string) []string {
	switch separator(headerLine) {
	case ' ':
	case '\t':
		names, fields := strings.Split(headerLine, "\t"), strings.Split(line, "\t")
		if len(names) != len(fields) {
			break
		}
		cells = nil
		for i, name := range names {
			if strings.TrimSpace(name) != "" {
				cells = append(cells, strings.Trim(fields[i], " \"'"))
			}
		}
	default:
		if strings.ContainsRune(line, separator(headerLine)) {
			return append(cells, make([]string, max(len(t.header)-len(cells), 0))...)
		}
	}
	return cells
}

// spreadsheetError is #N/A, #DIV/0! or their like in any language. A column that is too narrow shows ###.
const spreadsheetError = `(#[¡¿]?\p{Lu}[\p{Lu}/0_.]+[!?]|#\p{Lu}/\p{Lu}|#(NV|YOK|HIÁNYZIK|GETTING_DATA)|#{3,})`

var (
	errorCell   = regexp.MustCompile(spreadsheetError + `"? *([,;|\t]|$| [-+.\d])|` + spreadsheetError + `( +` + spreadsheetError + `)+`)
	errorFirst  = regexp.MustCompile(`^` + spreadsheetError + `( *[,;|\t]|( +([-+.,\deE]+|` + spreadsheetError + `))+$)`)
	failedValue = regexp.MustCompile(`^(` + spreadsheetError + `|(?i:err:\d+|n/?a|[-+]?(nan|inf)|null|none))$`)

	lookalikes = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u200b", "")
	acrossName = regexp.MustCompile(`(?i)(^|\PL)((d|shift|sam|pos)?x(shift|pos)?|across|horizontal|col|column)(\PL|$)`)
	downName   = regexp.MustCompile(`(?i)(^|\PL)((d|shift|sam|pos)?y(shift|pos)?|down|vertical|row)(\PL|$)`)
	depthName  = regexp.MustCompile(`(?i)(^|\PL)d?z(\PL|$)`)
	indexName  = regexp.MustCompile(`(?i)^(view|index|frame|projection)$`)
	lengthUnit = regexp.MustCompile(`(?i)(^|\PL)([nuµμmc]?m|microns?)(\PL|$)`)
	// spacedDecimals is a line such as "1,5 -2,25", in which no comma separates.
	spacedDecimals = regexp.MustCompile(`^[^\s,]+(,\d[^\s,]*)?( +[^\s,]+(,\d[^\s,]*)?)+$`)
	spacedUnit     = regexp.MustCompile(` +([(\[])`)
)

// splitCells drops empty cells at the end, which spreadsheets add.
func splitCells(line string) []string {
	return splitAt(line, separator(tighten(line)))
}

// tighten joins a name and its unit, as in "x (px)".
func tighten(line string) string { return spacedUnit.ReplaceAllString(strings.TrimSpace(line), "$1") }

func splitAt(line string, comma rune) []string {
	line = tighten(line)
	reader := csv.NewReader(strings.NewReader(line))
	reader.LazyQuotes, reader.TrimLeadingSpace = true, true
	reader.Comma = comma
	cells, _ := reader.Read() // With lazy quotes, only an empty line fails.
	for i := range cells {
		cells[i] = strings.Trim(cells[i], " \t\"'")
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func separator(line string) rune {
	switch at := strings.IndexAny(line, ";|"); {
	case at >= 0:
		return rune(line[at])
	case strings.Contains(line, "\t") && !strings.Contains(line, ",\t"):
		return '\t'
	case !strings.Contains(line, ",") || spacedDecimals.MatchString(strings.TrimSpace(line)) && !strings.Contains(line, "."):
		return ' '
	}
	return ','
}

func cellNumber(cell string) (float64, bool) {
	value, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	return value, err == nil && isFinite(value)
}

func isNumber(cell string) bool {
	_, ok := cellNumber(cell)
	return ok
}

// axes returns the columns of x and of y, in the order of the distances.
func (t textTable) axes() (across, down []int, err error) {
	if t.header == nil {
		return t.unnamedAxes()
	}
	for i, name := range t.header {
		switch x, y := acrossName.MatchString(name), downName.MatchString(name); {
		case (x || y) && lengthUnit.MatchString(name):
			return nil, nil, fmt.Errorf("the column %q is a length: divide it by the pixel size at the sample, to give detector pixels", name)
		case x && y, depthName.MatchString(name):
			return nil, nil, fmt.Errorf("the column %q could be either axis: call the horizontal one x and the vertical one y, and remove any other", name)
		case x:
			across = append(across, i)
		case y:
			down = append(down, i)
		case indexName.MatchString(name) && !t.counts(i):
			return nil, nil, fmt.Errorf("the column %q does not count up by one: sort the rows in the order of the views", name)
		}
	}
	return across, down, nil
}

func (t textTable) unnamedAxes() (across, down []int, err error) {
	const leastCount = 4 // fewer rows may count up by chance
	width := len(t.rows[0])
	if odd := width%2 == 1; width == 1 || odd && !t.counts(0) || !odd && t.counts(0) && len(t.rows) >= leastCount {
		return nil, nil, errors.New("its columns are not plainly pairs of x and y, after the view's number or without it: name them in a header, such as view,x,y")
	}
	for i := width % 2; i < width; i += 2 {
		across, down = append(across, i), append(down, i+1)
	}
	return across, down, nil
}

// counts reports that a column rises by one in every row.
func (t textTable) counts(column int) bool {
	first, _ := cellNumber(t.rows[0][column])
	for i, row := range t.rows {
		if value, ok := cellNumber(row[column]); !ok || value != first+float64(i) {
			return false
		}
	}
	return true
}
