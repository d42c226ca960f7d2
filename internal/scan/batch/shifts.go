package batch

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math"
	"strings"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
)

// readMoves reads the table of --shifts, if there is one, into pixels of the phase.
func (s *Scan) readMoves() error {
	if s.Options.Shifts == "" {
		return nil
	}
	distances, raw := len(s.input.sequences), s.input.sequences[0]
	table, warnings, err := options.ReadShifts(s.Options.Shifts, s.Len(), distances)
	if err != nil {
		return err
	}
	s.Warnings = append(s.Warnings, warnings...)
	s.moves = make([][]beamline.Shift, len(table))
	for view, row := range table {
		for k, d := range row {
			if d = s.Options.Upright(d); math.Abs(d.Down) >= float64(raw.Rows()) || math.Abs(d.Across) >= float64(raw.Cols()) {
				d = row[k]
				return fmt.Errorf("--shifts %s: view %d moves by x = %g and y = %g, out of the frame: give detector pixels from the sample's usual place",
					s.Options.Shifts, view, d.Across, d.Down)
			}
			scale := s.DetectorScale(k)
			s.moves[view] = append(s.moves[view], beamline.Shift{Down: scale * d.Down, Across: scale * d.Across})
		}
	}
	return nil
}

// sumMoves covers the numbers only, so the table may be saved again in another form.
func sumMoves(moves [][]beamline.Shift) string {
	if moves == nil {
		return ""
	}
	sum := sha256.Sum256(fmt.Append(nil, moves))
	return fmt.Sprintf("%x", sum[:8])
}

// Moves reads again the shift that was undone in each view, in pixels of the phase.
// They are nil if the scan has no table, and unknown if that is gone or has changed.
func (f *Folder) Moves() (moves []beamline.Shift, known bool) {
	if f.Shifts == "" {
		return nil, true
	}
	table, _, err := options.ReadShifts(f.Options.Shifts, f.Views, 1+strings.Count(f.Names[0], " + "))
	if err != nil {
		return nil, false
	}
	all, scale := make([][]beamline.Shift, len(table)), 1/float64(f.Options.Binning())
	for view, row := range table {
		d := f.Options.Upright(row[0])
		moves = append(moves, beamline.Shift{Down: scale * d.Down, Across: scale * d.Across})
		all[view] = moves[view : view+1]
	}
	// The sum over several distances needs their magnifications, which only the input has.
	return moves, len(table[0]) > 1 || sumMoves(all) == f.Shifts
}

// guide gives the shifts of a view's distances against its first.
func (s *Scan) guide(view int) beamline.Guide {
	guide := beamline.Guide{Course: s.course.at(view)}
	if s.moves != nil && len(s.moves[view]) > 1 {
		first := s.moves[view][0]
		for _, move := range s.moves[view] {
			guide.Known = append(guide.Known, beamline.Shift{Down: move.Down - first.Down, Across: move.Across - first.Across})
		}
	}
	return guide
}

func (s *Scan) view(ctx context.Context, view int) (*beamline.View, error) {
	return s.run.View(ctx, s.input.shots(view), s.guide(view))
}

// undoMove acts on the result, so that counts and flats stay with the detector.
func (s *Scan) undoMove(view int, r *holo.Result) {
	if s.moves != nil {
		r.Phase, r.Absorption = s.moves[view][0].Undo(r.Phase), s.moves[view][0].Undo(r.Absorption)
	}
}

// KeptShifts is the table of --shifts of the scan that a run in dir would resume, if any.
func KeptShifts(dir string) string {
	if f, err := Open(dir); err == nil && !isBarren(dir) {
		return f.Options.Shifts
	}
	return ""
}
