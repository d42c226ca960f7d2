package resolution

import (
	"encoding/csv"
	"io"
	"strconv"
)

// WriteCSV writes one row per ring. pixelSize is in metres; if it is 0, the
// column of physical frequencies is empty.
func (c Curve) WriteCSV(w io.Writer, pixelSize float64) error {
	text := func(x float64) string { return strconv.FormatFloat(x, 'g', 7, 64) }
	rows := [][]string{{"cycles_per_pixel", "cycles_per_m", "correlation", "half_bit", "one_seventh", "samples"}}
	for _, ring := range c {
		physical := ""
		if pixelSize > 0 {
			physical = text(ring.Frequency / pixelSize)
		}
		rows = append(rows, []string{text(ring.Frequency), physical, text(ring.Correlation), text(HalfBit.At(ring)), text(OneSeventh.At(ring)), text(ring.Samples)})
	}
	return csv.NewWriter(w).WriteAll(rows)
}
