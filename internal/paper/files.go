package paper

import (
	"io"

	"github.com/phaseret/phaseret/internal/report/figure"
	"github.com/phaseret/phaseret/internal/report/result"
	"github.com/phaseret/phaseret/internal/report/safecsv"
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

// csvFile writes columns side by side.
func csvFile(name string, columns ...column) result.File {
	table := make([]safecsv.Column, len(columns))
	for i, c := range columns {
		table[i] = safecsv.Column{Name: c.name, Values: c.values}
	}
	return result.File{Name: name, Write: func(w io.Writer) error { return safecsv.Write(w, table...) }}
}
