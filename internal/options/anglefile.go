package options

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var (
	angleName   = regexp.MustCompile(`(?i)angle|theta|θ|omega|(^|\PL)(s?rot(ation)?|phi|deg(rees?)?|rad(ians?)?)(\PL|$)`)
	radianName  = regexp.MustCompile(`(?i)(^|\PL)rad(ians?)?(\PL|$)`)
	counterName = regexp.MustCompile(`(?i)^(view|index|frame|projection)$`)
	degreeSign  = regexp.MustCompile(`(?i)(\d) ?([°º]|deg(rees?)?\b)`)
	// commaDecimal is a line that may be one number or two.
	commaDecimal = regexp.MustCompile(`^[+-]?\d+,\d+([eE][+-]?\d+)?$`)
	numberStart  = regexp.MustCompile(`^["']?[+-]?[.,]?\d`)
	// noValue is how programs write a number that is missing.
	noValue = regexp.MustCompile(`(?i)^(#[A-Z/0]+[!?]|#?N/?A|[+-]?(nan|inf)|null|none)([,;\s]|$)`)
)

// An angleTable is the lines of a file that hold numbers, and the names above them.
type angleTable struct {
	header []string
	// title is the header as it stood.
	title   string
	texts   []string
	numbers []int
}

// readAngles takes a column, a row, or a table that names its column of angles.
func readAngles(path string) (*Angles, error) {
	raw, err := readBounded(path)
	if err != nil {
		return nil, err
	}
	text, _, err := decodeText(raw)
	if err != nil || len(raw) > maxConfigSize {
		return nil, errors.New("is not text: save one angle on each line")
	}
	t := findAngleTable(text)
	if len(t.texts) == 0 {
		return nil, errors.New("holds no numbers: give one angle on each line")
	}
	rows, err := t.rows()
	if err != nil {
		return nil, err
	}
	column, err := t.column(rows)
	if err != nil {
		return nil, err
	}
	scale := 1.0
	if column < len(t.header) && radianName.MatchString(t.header[column]) {
		scale = degreesPerRadian
	}
	list := make(AngleList, len(rows))
	for i, row := range rows {
		var cell string
		if column < len(row) {
			cell = row[column]
		}
		angle, ok := cellNumber(cell)
		if !ok || !isFinite(scale*angle) {
			return nil, fmt.Errorf("line %d: %q is not a finite angle", t.numbers[min(i, len(t.numbers)-1)], cell)
		}
		list[i] = scale * angle
	}
	return &Angles{List: list, Converted: scale != 1}, nil
}

// findAngleTable takes the last line above the numbers that names an angle for
// the header, even in a comment, where NumPy puts it.
func findAngleTable(text string) (t angleTable) {
	for i, line := range strings.Split(degreeSign.ReplaceAllString(lookalikes.Replace(text), "$1"), "\n") {
		line = strings.TrimSpace(line)
		bare := line
		if !noValue.MatchString(line) {
			bare, _, _ = strings.Cut(strings.TrimLeft(line, "#%!/ "), " #")
		}
		comment := !strings.HasPrefix(line, bare)
		cells := splitCells(bare)
		isData := func(cell string) bool { return isNumber(cell) || noValue.MatchString(cell) }
		switch {
		case len(cells) == 0, comment && len(t.texts) > 0, strings.HasPrefix(bare, "sep="), strings.HasPrefix(bare, "```"):
		case !comment && (len(t.texts) > 0 || isData(strings.TrimLeft(cells[0], "[")) || len(cells) == 1 && numberStart.MatchString(bare) ||
			len(cells) > 1 && len(cells) == len(t.header) && slices.ContainsFunc(cells, isNumber) && !angleName.MatchString(bare) || cells[0] == "" && slices.ContainsFunc(cells, isNumber)):
			t.texts, t.numbers = append(t.texts, strings.Trim(bare, "[] ")), append(t.numbers, i+1)
		case angleName.MatchString(bare), !comment && counterName.MatchString(cells[0]) && !slices.ContainsFunc(cells, isNumber):
			t.header, t.title = cells, bare
		}
	}
	return t
}

// rows has the cells of each view.
func (t *angleTable) rows() (rows [][]string, err error) {
	for _, text := range t.texts {
		rows = append(rows, splitCells(text))
	}
	single := func(row []string) bool { return len(row) == 1 }
	switch pairs := countFunc(t.texts, commaDecimal.MatchString); {
	case len(rows) == 1 && (len(t.header) != len(rows[0]) || single(rows[0])):
		rows = slices.Collect(slices.Chunk(rows[0], 1))
	case pairs == 0 || pairs+countFunc(rows, single) < len(rows) || strings.Contains(t.title, ","):
	case pairs == len(rows) && t.header == nil:
		return nil, fmt.Errorf("line %d: %q may be one number with a decimal comma, or two: put the header angle or view,angle above the numbers", t.numbers[0], t.texts[0])
	default:
		for i := range rows {
			rows[i] = []string{strings.Join(rows[i], ",")}
		}
	}
	if countFunc(rows, single) == len(rows) && t.header != nil && !strings.ContainsAny(t.title, ",;|\t") && !counterName.MatchString(t.header[0]) {
		t.header = []string{t.title}
	}
	return rows, nil
}

// column finds the angles among the cells.
func (t *angleTable) column(rows [][]string) (int, error) {
	width := len(rows[0])
	for i, row := range rows {
		// A named table may leave its last cells empty.
		if len(row) != width && (len(t.header) < 2 || len(row) > len(t.header)) {
			return 0, fmt.Errorf("line %d has %d cells, but line %d has %d: give one angle on each line", t.numbers[i], len(row), t.numbers[0], width)
		}
	}
	var named []int
	for column, name := range t.header {
		if angleName.MatchString(name) {
			named = append(named, column)
		} else if counterName.MatchString(name) && !countsUp(rows, column) {
			return 0, fmt.Errorf("the column %q does not count up by one: give a row for every view, in their order", name)
		}
	}
	switch exact := slices.Index(t.header, "angle_deg"); {
	case exact >= 0 && len(t.header) >= width:
		return exact, nil
	case len(named) == 1 && len(t.header) >= width:
		return named[0], nil
	case t.header == nil && (width == 1 || width == 2 && countsUp(rows, 0) && !countsUp(rows, 1)):
		return width - 1, nil
	}
	return 0, fmt.Errorf("none of its columns (%d) is plainly the angle: name each in a header, and that one angle_deg", width)
}

func countsUp(rows [][]string, column int) bool {
	var first float64
	for i, row := range rows {
		if column >= len(row) {
			return false
		}
		value, ok := cellNumber(row[column])
		if i == 0 {
			first = value
		}
		if !ok || value != first+float64(i) {
			return false
		}
	}
	return true
}

func countFunc[T any](all []T, holds func(T) bool) (count int) {
	for _, item := range all {
		if holds(item) {
			count++
		}
	}
	return count
}
