package paper

import (
	"encoding/csv"
	"io"
	"math"
	"strconv"

	"github.com/phaseret/phaseret/internal/figure"
	"github.com/phaseret/phaseret/internal/result"
)

// figureFiles returns stem.png and stem.pdf.
func figureFiles(stem string, f figure.Figure) []result.File {
	return []result.File{{Name: stem + ".png", Write: f.WritePNG}, {Name: stem + ".pdf", Write: f.WritePDF}}
}

// A column is one named series of a CSV file.
type column struct {
	name   string
	values []float64
}

// csvFile writes columns side by side. NaN, and the end of a short column, are
// left empty.
func csvFile(name string, columns ...column) result.File {
	return result.File{Name: name, Write: func(w io.Writer) error {
		records := [][]string{make([]string, len(columns))}
		for i, c := range columns {
			records[0][i] = c.name
			for row, value := range c.values {
				if row+1 == len(records) {
					records = append(records, make([]string, len(columns)))
				}
				if !math.IsNaN(value) {
					records[row+1][i] = strconv.FormatFloat(value, 'g', 12, 64)
				}
			}
		}
		return csv.NewWriter(w).WriteAll(records)
	}}
}
