package options

import (
	"fmt"
	"io"
	"strings"
)

// WriteShifts writes a table that ReadShifts reads.
func WriteShifts(w io.Writer, table [][]Displacement) error {
	var text strings.Builder
	text.WriteString("view")
	for k := range table[0] {
		if len(table[0]) == 1 {
			text.WriteString(",x,y")
		} else {
			fmt.Fprintf(&text, ",x%d,y%[1]d", k+1)
		}
	}
	for view, row := range table {
		fmt.Fprintf(&text, "\n%d", view)
		for _, d := range row {
			fmt.Fprintf(&text, ",%.3f,%.3f", d.Across, d.Down)
		}
	}
	// A zero has no sign, so that a table that was read is written as it was.
	_, err := fmt.Fprintln(w, strings.ReplaceAll(text.String(), "-0.000", "0.000"))
	return err
}
