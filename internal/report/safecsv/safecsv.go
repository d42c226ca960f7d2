// Package safecsv writes CSV in which a spreadsheet takes text for text.
package safecsv

import (
	"encoding/csv"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Column is one named series.
type Column struct {
	Name   string
	Values []float64
}

// Write writes columns side by side under their names. NaN, and the end of a
// short column, are left empty.
func Write(w io.Writer, columns ...Column) error {
	records := [][]string{make([]string, len(columns))}
	for i, c := range columns {
		records[0][i] = Text(c.Name)
		for row, value := range c.Values {
			if row+1 == len(records) {
				records = append(records, make([]string, len(columns)))
			}
			records[row+1][i] = Number(value, 12)
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

// Number is the cell of v with the given significant digits, empty for NaN.
func Number(v float64, digits int) string {
	if math.IsNaN(v) {
		return ""
	}
	return strconv.FormatFloat(v, 'g', digits, 64)
}

var (
	// Where the decimal sign is a comma, spreadsheets split cells at semicolons.
	formulaStart = regexp.MustCompile(`(^|;)([\s"]*[=+\-@])`)
	numberLike   = regexp.MustCompile(`^[\d\s.,:/%eE+\-]*\d[\d\s.,:/%eE+\-]*$`)
)

// Text puts an apostrophe before what a spreadsheet would run or convert.
func Text(text string) string {
	text = formulaStart.ReplaceAllString(strings.ToValidUTF8(text, "\uFFFD"), "$1'$2")
	if numberLike.MatchString(text) {
		return "'" + text
	}
	return text
}
