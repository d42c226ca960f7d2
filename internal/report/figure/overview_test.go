package figure_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/report/compose"
	"github.com/phaseret/phaseret/internal/report/figure"
)

// turningScan has an outlier at view 1 and a failure at view 2, if it has those.
func turningScan(views, rows, cols int) compose.Scan {
	s := compose.Scan{PixelSize: 1e-7, Row: rows / 2, Columns: cols, Sinogram: data.NewFrame(cols, min(views, 100))}
	for i := range views {
		s.Positions, s.Fit = append(s.Positions, float64(i)), append(s.Fit, 1.02+0.01*math.Sin(float64(i)))
	}
	for i := range min(views, 4) {
		phase := figure.NoisyResult(rows, cols, 0).Phase
		phase.Pix[0] = float32(i)
		s.Samples = append(s.Samples, compose.Sample{Title: fmt.Sprintf("View %d, 179.9°", i*views/4), Phase: phase})
	}
	if views > 2 {
		s.Outliers, s.Fit[1] = []int{1}, 30
		s.Failed, s.Fit[2] = []int{2}, math.NaN()
	}
	return s
}

func overviewPage(t *testing.T, l compose.Layout, s compose.Scan) *figure.Page {
	t.Helper()
	f, err := l.Overview(s)
	if err != nil {
		t.Fatal(err)
	}
	return figure.LayOut(t, f)
}

func TestOverviewIsTidyForAnyScan(t *testing.T) {
	for _, shape := range [][2]int{{64, 64}, {30, 90}, {20, 200}, {200, 30}, {2, 640}, {640, 2}, {1, 1}} {
		for _, views := range []int{1, 2, 5, 5000} {
			if testing.Short() && views != 5 {
				continue
			}
			t.Run(fmt.Sprint(shape, views), func(t *testing.T) {
				for _, l := range []compose.Layout{{}, {Width: "one-column"}} {
					figure.CheckTidy(t, overviewPage(t, l, turningScan(views, shape[0], shape[1])))
				}
			})
		}
	}
}

func TestOverviewHasOneScaleAndMarksViews(t *testing.T) {
	page := overviewPage(t, compose.Layout{}, turningScan(50, 40, 40))
	scales := map[figure.Limits]bool{}
	for panel := range 5 {
		_, limits := page.Raster(panel)
		scales[limits] = true
	}
	if len(scales) != 1 {
		t.Errorf("the images have the scales %v", scales)
	}
	for _, want := range []string{"Sinogram of row 20", "Outlier (1)", "Failed (1)"} {
		if labels := page.Labels(); !slices.Contains(labels, want) {
			t.Errorf("%q is not among %q", want, labels)
		}
	}
}

func TestOverviewOfFailuresAloneIsDrawnButNotOfNothing(t *testing.T) {
	figure.CheckTidy(t, overviewPage(t, compose.Layout{}, compose.Scan{Positions: []float64{7}, Fit: []float64{math.NaN()}, Failed: []int{0}}))
	if _, err := (compose.Layout{}).Overview(compose.Scan{}); err == nil {
		t.Error("a scan of no views was drawn")
	}
}

func TestOverviewWithoutAPixelSizeHasAScaleBarInPixels(t *testing.T) {
	s := turningScan(5, 100, 100)
	s.PixelSize = 0
	if labels := overviewPage(t, compose.Layout{}, s).Labels(); !slices.Contains(labels, "20 pixels") {
		t.Errorf("no scale bar is among %q", labels)
	}
}
