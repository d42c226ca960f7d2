package batch

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/internal/system/atomicfile"
)

// checkAngles lets a list be longer than a scan that still grows.
func (s *Scan) checkAngles() (err error) {
	told := s.orders.Angles
	if err := told.Check(s.Len()); err != nil && (!s.following || len(told.List) < s.Len()) {
		if order := s.input.sequences[0].OrderWith(len(told.List)); order != "" && !s.following {
			return usagef("%w. %s", err, order)
		}
		return UsageError{err}
	}
	if told != nil {
		s.angles, err = Manifest{Names: s.input.names(), Angles: s.input.angles(), Followed: s.following}.inDegrees(told)
	}
	return err
}

var framePlace = regexp.MustCompile(`, frame \d+ of \d+$`)

// inDegrees is nil if neither told nor the input has angles.
func (m Manifest) inDegrees(told *options.Angles) (*options.Angles, error) {
	// Fewer names may not yet show which of their numbers is the angle.
	const telling = 8
	if told == nil {
		return nil, nil
	}
	var paths []string
	for _, name := range m.Names {
		first, _, _ := strings.Cut(name, " + ")
		paths = append(paths, framePlace.ReplaceAllString(first, ""))
	}
	angles, err := told.InDegrees(paths, m.Angles)
	if err != nil && (!m.Followed || len(paths) >= telling) {
		return nil, UsageError{err}
	}
	return angles, nil
}

// toldAngles is given over what the scan was told before. The folder is read only if that counts.
func (f *Folder) toldAngles(given *options.Angles) (*options.Angles, error) {
	if given != nil && given.From != options.FromInput {
		return given, nil
	}
	kept, err := f.givenAngles()
	return given.Over(kept), err
}

// keepAngles stores those of this run, also in settings.toml.
func (s *Scan) keepAngles() error {
	f := s.folder
	told, err := f.toldAngles(s.orders.Angles)
	if err != nil {
		return err
	}
	if err := s.lease.writeJSON(f.state(ordersDir, anglesName), told); err != nil {
		return err
	}
	path := filepath.Join(f.Dir, settingsName)
	was, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	text, err := told.Keys().In(string(was))
	if err != nil || text == string(was) {
		return err
	}
	return s.writeSettings(text)
}

// UnitWarnings has one sentence if the angles seem to be radians. They are those given, else those of the scan.
func (f *Folder) UnitWarnings(given *options.Angles) ([]string, error) {
	told, err := f.toldAngles(given)
	if err != nil {
		return nil, err
	}
	angles, err := f.ViewAngles(given)
	if f.Followed && (told == nil || told.From != "") {
		// A scan that still grows passes through every range.
		if end, _ := f.viewsAtEnd(); end < f.Views {
			return nil, err
		}
	}
	return told.UnitWarnings(angles), err
}

// ViewAngles returns the angle of each view in degrees, NaN where it is unknown, or nil
// if all are. They are those given here, else those that the scan was told, else the input's.
func (f *Folder) ViewAngles(given *options.Angles) (angles []float64, err error) {
	if err := given.Check(f.Views); err != nil {
		return nil, UsageError{err}
	}
	told, err := f.toldAngles(given)
	if err != nil {
		return nil, err
	}
	plain, err := f.inDegrees(told)
	switch {
	case err != nil:
		return nil, err
	case plain == nil:
		return append(angles, f.Angles...), nil
	case told == given:
		return plain.Each(f.Views, f.Places), nil
	}
	// A range has no meaning until it is known which view is the last.
	end, err := f.viewsAtEnd()
	if err != nil {
		return nil, err
	}
	if angles = plain.Each(min(max(end, 0), f.Views), f.Places); len(angles) == 0 {
		return nil, nil
	}
	for len(angles) < f.Views {
		angles = append(angles, math.NaN())
	}
	return angles[:f.Views], nil
}

// AnglesAreSpread reports that ViewAngles are merely even steps from FIRST to LAST.
func (f *Folder) AnglesAreSpread(given *options.Angles) (bool, error) {
	told, err := f.toldAngles(given)
	return told.IsRange(), err
}

// End notes that the scan has all its views, which the angles must then fit.
func (f *Folder) End() error {
	angles, err := f.givenAngles()
	if err != nil {
		return err
	}
	if err := angles.Check(f.Views); err != nil {
		return UsageError{err}
	}
	return f.markEnd()
}

func (f *Folder) markEnd() error {
	if !f.Followed {
		return nil
	}
	return atomicfile.Write(f.state(endName), asJSON(f.Views))
}
