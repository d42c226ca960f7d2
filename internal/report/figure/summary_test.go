package figure_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image/png"
	"io"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/report/compose"
	"github.com/phaseret/phaseret/internal/report/figure"
	"github.com/phaseret/phaseret/internal/report/result"
)

var nan = float32(math.NaN())

func metadata(pixelSize float64) (meta result.Metadata) {
	meta.PixelSize = pixelSize
	return meta
}

func summary(t *testing.T, l compose.Layout, r *holo.Result, pixelSize float64) figure.Figure {
	t.Helper()
	f, err := l.Compose(compose.Input{Results: []compose.Result{{Result: r, Metadata: metadata(pixelSize)}}})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestSummaryIsTheSamePNGOfTheStatedWidth(t *testing.T) {
	var first, second bytes.Buffer
	if err := errors.Join(compose.Summary(&first, figure.NoisyResult(16, 200, 9), metadata(1e-7)), compose.Summary(&second, figure.NoisyResult(16, 200, 9), metadata(1e-7))); err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(first.Bytes(), second.Bytes()) {
		t.Error("the same result gave different bytes")
	}
	img, err := png.Decode(&first)
	if err != nil {
		t.Fatal(err)
	}
	_, chunk, _ := bytes.Cut(second.Bytes(), []byte("pHYs"))
	if mm := 1000 * float64(img.Bounds().Dx()) / float64(binary.BigEndian.Uint32(chunk)); math.Abs(mm-float64(figure.TwoColumns/vg.Millimeter)) > 0.2 {
		t.Errorf("the PNG prints %g mm wide", mm)
	}
}

func TestSummaryLabels(t *testing.T) {
	failed := figure.NoisyResult(100, 100, 3)
	failed.Converged = false
	failed.Steps[2].Deviance = math.NaN()
	for i := range failed.Phase.Pix {
		failed.Phase.Pix[i], failed.Model[0].Pix[i] = nan, nan
	}
	for _, c := range []struct {
		result    *holo.Result
		pixelSize float64
		want      []string
	}{
		{figure.NoisyResult(100, 100, 5), 1e-7, []string{"Hologram", "φ (rad)", "Residual", "Convergence", "2 µm"}},
		{figure.NoisyResult(100, 100, 0), 0, []string{"Distribution of the residual", "20 pixels"}},
		{failed, 0, []string{"Convergence (not reached)", "unmeasured"}},
	} {
		got := figure.LayOut(t, summary(t, compose.Layout{}, c.result, c.pixelSize)).Labels()
		for _, want := range c.want {
			if !slices.Contains(got, want) {
				t.Errorf("%q is not among %q", want, got)
			}
		}
	}
}

func TestSummaryRefusesBrokenResults(t *testing.T) {
	mixed := figure.NoisyResult(8, 8, 1)
	mixed.Model[0] = data.NewFrame(4, 16)
	for i, r := range []*holo.Result{nil, {}, mixed} {
		if compose.Summary(io.Discard, r, metadata(0)) == nil {
			t.Errorf("result %d was drawn", i)
		}
	}
}

func TestSummaryReportsAFailedWrite(t *testing.T) {
	_, closed := io.Pipe()
	if err := errors.Join(closed.Close(), compose.Summary(closed, figure.NoisyResult(2, 64, 1), metadata(0))); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v, want the writer's error", err)
	}
}

func TestSummaryIsTidyForAnyShape(t *testing.T) {
	for _, shape := range [][2]int{{64, 64}, {41, 53}, {30, 90}, {20, 90}, {90, 62}, {200, 30}, {2, 640}, {640, 2}, {1, 1}} {
		for _, layout := range []compose.Layout{{Width: "one-column"}, {Width: "one-column", FontSize: 6}, {}} {
			for _, steps := range []int{0, 1, 40} {
				t.Run(fmt.Sprint(shape, layout.Width, layout.FontSize, steps), func(t *testing.T) {
					r := figure.NoisyResult(shape[0], shape[1], steps)
					r.Counts[0].Pix[0] = nan
					r.Counts, r.Model = slices.Repeat(r.Counts, 4), slices.Repeat(r.Model, 4)
					page := figure.LayOut(t, summary(t, layout, r, float64(steps)*3e-8))
					figure.CheckTidy(t, page)
					for panel := range 3 {
						size, _ := page.Raster(panel)
						if ratio := float64(size.Y/size.X) * float64(shape[1]) / float64(shape[0]); math.Abs(ratio-1) > 1e-9 {
							t.Errorf("pixels are %g times as high as wide", ratio)
						}
					}
				})
			}
		}
	}
}

func TestSummaryOfALargeNoisyResultIsAPDFUnder10MB(t *testing.T) {
	if testing.Short() {
		t.Skip("draws three images of 2048² pixels")
	}
	r := figure.NoisyResult(2048, 2048, 12)
	copy(r.Phase.Pix, r.Counts[0].Pix) // a smooth phase would take no room
	if size := len(figure.BytesOf(t, summary(t, compose.Layout{}, r, 1e-7), figure.PDF)); size >= 10e6 {
		t.Errorf("the PDF has %d bytes", size)
	}
}
