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
func ReadShifts(path string, views, distances int) ([][]Displacement, error) {
	table, err := readShifts(path, views, distances)
	return table, inFile("--shifts "+path, err)
}

func readShifts(path string, views, distances int) ([][]Displacement, error) {
	raw, err := readBounded(path)
	if err != nil {
		return nil, err
	}
	text, _, err := decodeText(raw)
	if err != nil || len(raw) > maxConfigSize {
		return nil, errors.New("is not a table in text: save it as CSV")
	}
	t, err := parseTable(text)
	if err != nil {
		return nil, err
	}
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
			case !ok:
				return nil, fmt.Errorf("line %d: %q is not a finite number of pixels", t.lines[view], row[column])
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
	var unknown string
	for i, line := range strings.Split(lookalikes.Replace(text), "\n") {
		line = strings.TrimSpace(line)
		bare := strings.TrimLeft(line, "#%!/ ")
		comment := bare != line
		bare, _, _ = strings.Cut(bare, "#")
		cells := splitCells(bare)
		switch {
		case len(cells) == 0, comment && len(t.rows) > 0, strings.HasPrefix(bare, "sep="):
		case !comment && (len(t.rows) > 0 || slices.ContainsFunc(cells, isNumber) && (isNumber(cells[0]) || isNumber(cells[len(cells)-1]) && t.header != nil)):
			if len(t.rows) > 0 && len(cells) != len(t.rows[0]) {
				return t, fmt.Errorf("line %d has %d cells, but line %d has %d: complete it, or start it with #", i+1, len(cells), t.lines[0], len(t.rows[0]))
			}
			t.rows, t.lines = append(t.rows, cells), append(t.lines, i+1)
		case slices.ContainsFunc(cells, func(name string) bool { return acrossName.MatchString(name) || downName.MatchString(name) }):
			t.header = cells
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

var (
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
	line = spacedUnit.ReplaceAllString(strings.TrimSpace(line), "$1")
	reader := csv.NewReader(strings.NewReader(line))
	reader.LazyQuotes, reader.TrimLeadingSpace = true, true
	if at := strings.IndexAny(line, ";|"); at >= 0 {
		reader.Comma = rune(line[at])
	} else if strings.Contains(line, "\t") && !strings.Contains(line, ",\t") {
		reader.Comma = '\t'
	} else if !strings.Contains(line, ",") || spacedDecimals.MatchString(line) && !strings.Contains(line, ".") {
		reader.Comma = ' '
	}
	cells, _ := reader.Read() // With lazy quotes, only an empty line fails.
	for i := range cells {
		cells[i] = strings.Trim(cells[i], " \t\"'")
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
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
