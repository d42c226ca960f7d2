package gather

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/scan/batch"
)

// A snapshot is the views of a folder at one moment.
type snapshot struct {
	*batch.Folder
	views  []view
	wanted batch.Outputs
	// angles are those of the whole scan, or nil.
	angles []float64
	// negative says that matter has a negative phase.
	negative bool
	// digest changes with anything that an output depends on.
	digest string
}

type view struct {
	batch.Record
	oddFit, oddPhotons, oddMass bool
}

// outlier names what stands out in the view, if anything does.
func (v view) outlier() string {
	var reasons []string
	if v.oddFit {
		reasons = append(reasons, "deviance")
	}
	if v.oddPhotons {
		reasons = append(reasons, "photons")
	}
	if v.oddMass {
		reasons = append(reasons, "mass")
	}
	return strings.Join(reasons, " ")
}

// load takes the range and the angles of the folder where they are nil.
func load(ctx context.Context, dir string, selected *batch.Range, angles *options.Angles) (*snapshot, error) {
	folder, err := batch.Open(dir)
	if err != nil {
		return nil, err
	}
	s := &snapshot{Folder: folder}
	if s.angles, err = folder.ViewAngles(angles); err != nil {
		return nil, err
	}
	if s.wanted, err = folder.Outputs(); err != nil {
		return nil, err
	}
	specimen, err := folder.Specimen()
	if err != nil {
		return nil, err
	}
	s.negative = cmp.Or(specimen.Sign, folder.Options.Sign) == holo.Negative
	if selected != nil {
		folder.Selected = *selected
	}
	sum := sha256.New()
	fmt.Fprintln(sum, folder.ID, s.angles)
	for _, position := range folder.Positions() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		record, err := folder.Record(position)
		if err != nil {
			return nil, err
		}
		describe(sum, record)
		s.views = append(s.views, view{Record: record})
	}
	if len(s.views) == 0 {
		return nil, fmt.Errorf("%s: the range %s holds none of the %d views", dir, folder.Selected, folder.Views)
	}
	s.digest = hex.EncodeToString(sum.Sum(nil))
	for _, i := range outliers(s.series(deviance)) {
		s.views[i].oddFit = true
	}
	for _, i := range outliers(s.series(photons)) {
		s.views[i].oddPhotons = true
	}
	s.flagMasses()
	return s, nil
}

// describe writes what the outputs depend on. Stamps store its sum, so
// only a record with further facts may add a line, or finished stacks would seem outdated.
func describe(w io.Writer, r batch.Record) {
	fmt.Fprintf(w, "{%v %v %v %v %v %v 0 %v {%v %v}}\n", r.FormatVersion, r.View, r.State, r.Error, r.Fit, r.Warnings, r.Bytes, r.Input.Files, r.Input.Pixels)
	if r.Findings != (batch.Findings{}) || r.Input.Unconfirmed {
		fmt.Fprintln(w, originCells(r), r.Input.Unconfirmed)
	}
}

func deviance(f batch.Fit) float64 { return f.Deviance }
func photons(f batch.Fit) float64  { return f.Photons }

// series returns one figure of each view, or NaN where it has no result.
func (s *snapshot) series(of func(batch.Fit) float64) []float64 {
	values := make([]float64, len(s.views))
	for i, v := range s.views {
		values[i] = math.NaN()
		if v.State == batch.Done {
			values[i] = of(v.Fit)
		}
	}
	return values
}

func (s *snapshot) count(state batch.State) (n int) {
	for _, v := range s.views {
		if v.State == state {
			n++
		}
	}
	return n
}

// angle is in degrees, or NaN if unknown.
func (s *snapshot) angle(v view) float64 {
	if s.angles == nil {
		return math.NaN()
	}
	return s.angles[v.View]
}

func (s *snapshot) path(name string) string { return filepath.Join(s.Dir, name) }
