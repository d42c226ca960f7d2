package slices

import (
	"context"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/numeric/parallel"
	"github.com/phaseret/phaseret/internal/rotation"
)

// A Scan is the views that have a result.
type Scan struct {
	Rows, Cols int
	// Angles has one entry for each view of the whole scan, in degrees, or NaN. Spread says that they are merely even steps.
	Angles []float64
	Spread bool
	// Views are the positions of those with a result and an angle, in order. Dim are left out of them.
	Views []int
	Dim   []rotation.Stray
	// Read fills dst with some rows of a view, which are in order. It is called from several goroutines.
	Read func(dst data.Frame, view int, rows []int) error
	// Table, unless nil, has the shifts that were undone in each view of the whole scan, from TableFile.
	// Detector turns a shift in the images into one as in the table of --shifts. If it is nil, no table is made.
	Table     []rotation.Shift
	TableFile string
	Detector  func(rotation.Shift) rotation.Shift
	// Wide and Unit are the scan's warnings of a specimen wider than the frame and of radians, which the views may outdate.
	Wide, Unit []string
	// Half says that the input calls itself a half acquisition.
	Half bool
	// PixelSize and Wavelength are in metres, or 0 if unknown.
	PixelSize, Wavelength float64
	// OnlyAbsorbs says that the views hold −ln of the amplitude, and Negative that matter has a negative phase.
	OnlyAbsorbs, Negative bool
}

// angles are those of the Views.
func (scan Scan) angles() []float64 { return rotation.Pick(scan.Angles, scan.Views) }

// inUse has only the Views.
func (scan Scan) inUse(threads int) rotation.Scan {
	read := func(dst data.Frame, i int, rows []int) error { return scan.Read(dst, scan.Views[i], rows) }
	return rotation.Scan{Rows: scan.Rows, Cols: scan.Cols, Angles: scan.angles(), Read: read, Threads: threads}
}

// sinograms undoes the tilt and the shifts of a stage. They lie in room.
func (scan Scan) sinograms(ctx context.Context, room []float32, rows []int, stage rotation.Stage, threads int) (out []Sinogram, err error) {
	for pixels := range slices.Chunk(room, len(scan.Views)*scan.Cols) {
		out = append(out, Sinogram{Rows: len(scan.Views), Cols: scan.Cols, Pix: pixels})
	}
	return out, scan.inUse(threads).Undo(ctx, stage, rows, func(i, k int, pixels []float32) { copy(out[k].Row(i), pixels) })
}

// A band is count rows of bins, from the row top on.
type band struct{ top, count, down, across int }

// copyOf reads at most mostRead rows of each view, spread evenly over each bin.
func (scan Scan) copyOf(ctx context.Context, b band, threads int) (rotation.Copy, error) {
	const mostRead = 128
	each, wanted := min(max(mostRead/b.count, 1), b.down), []int(nil)
	c := rotation.Copy{Views: make([]data.Frame, len(scan.Views)), Across: float64(b.across), Down: float64(b.down)}
	for k := range b.count * each {
		wanted = append(wanted, b.top+k/each*b.down+(2*(k%each)+1)*b.down/(2*each))
	}
	for _, row := range wanted[:each] {
		c.Top += float64(row) / float64(each)
	}
	inUse := scan.inUse(threads)
	return c, parallel.Try(ctx, parallel.Threads(threads), len(scan.Views), func(i int) error {
		read, release, err := inUse.Borrow(i, wanted)
		defer release()
		if err == nil {
			c.Views[i] = rotation.Binned(read, each, b.across)
		}
		return err
	})
}

// copyPixels bounds a copy of all the views, and so the time that the search of the stage takes.
const copyPixels = 1 << 24

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// wholeBand covers the frame.
func (scan Scan) wholeBand() band {
	const widest, leastRows, mostRows = 128, 32, 128
	across := ceilDiv(scan.Cols, widest)
	down := ceilDiv(scan.Rows, min(max(copyPixels/2/widest/len(scan.Views), leastRows), mostRows))
	return band{0, scan.Rows / down, down, across}
}

// fineBand lies where the whole copy changes most from row to row. span is the width of the slices.
func (scan Scan) fineBand(whole rotation.Copy, span int) band {
	const widest, leastRows, mostRows, samples = 512, 32, 64, 16
	bin := ceilDiv(span, min(widest, max(copyPixels/leastRows/len(scan.Views), 1)))
	count := min(max(copyPixels/len(scan.Views)/ceilDiv(span, bin)/leastRows*leastRows, leastRows), mostRows, max(scan.Rows/bin, 1))
	b := band{0, count, min(bin, scan.Rows), bin}
	rows := whole.Views[0].Rows
	changes, step := make([]float64, rows), make([]float32, whole.Views[0].Cols)
	for k := range samples {
		f := whole.Views[k*len(whole.Views)/samples]
		for row := 1; row < rows; row++ {
			kernel.Combine(step, f.Row(row), f.Row(row-1), 1, -1)
			changes[row] += kernel.Dot(step, step)
		}
	}
	most, height := -1.0, b.count*b.down
	for top := 0; top+height <= scan.Rows; top += int(whole.Down) {
		var sum float64
		for row := top / int(whole.Down); row < min((top+height)/int(whole.Down), rows); row++ {
			// Details at the band's edges would move out of it.
			share := (float64(row)*whole.Down - float64(top)) / float64(height)
			sum += share * (1 - share) * changes[row]
		}
		if sum > most {
			most, b.top = sum, top
		}
	}
	return b
}
