package batch

import (
	"maps"
	"slices"
	"strings"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/options"
)

// The upgrade files hold all that this package knows of the folders of earlier
// releases. What their solvers did is in package revision.

// presentReader finds angles that the releases missed, or took in the wrong sense or unit.
const presentReader = 1

// upgradeFolder gives an attached folder today's form. The caller stores the manifest.
func (s *Scan) upgradeFolder() error {
	// First, since it compares the old summary with the old manifest.
	if err := s.createOrders(); err != nil {
		return err
	}
	m, now := &s.folder.Manifest, s.manifest
	m.Stage = now.Stage // A release kept the translations in the axes of the input.
	// The scan learns of the missing files and the angles that a release did not find.
	if !slices.Equal(m.Places, now.Places) || m.Reader < presentReader {
		if len(now.Angles) > 0 {
			m.Angles = now.Angles
		}
		m.Places, m.Reader = now.Places, presentReader
	}
	return nil
}

// anglesDiffer is false for angles that were only read in another way.
func (m Manifest) anglesDiffer(now Manifest) bool {
	return m.Reader == now.Reader && !slices.Equal(m.Angles, now.Angles)
}

// upgradedSettings is settingsByKey, with the keys that are newer than the scan at their defaults.
func upgradedSettings(stored string) map[string]string {
	var defaults strings.Builder
	_ = options.Default().WriteTOML(&defaults) // Only a path could fail, and they have none.
	settings := settingsByKey(defaults.String())
	maps.Copy(settings, settingsByKey(stored))
	return settings
}

// DefaultPenalty is the penalty of a command that names none and resumes in
// dir: the default of the time when that scan began.
func DefaultPenalty(dir string) holo.Penalty {
	// Attach reports a folder that cannot be read, and wipes a barren one.
	if f, err := Open(dir); err == nil && f.hasFormerDefault() && !isBarren(dir) {
		return f.Options.Penalty
	}
	return options.Default().Penalty
}

func (f *Folder) hasFormerDefault() bool {
	return f.Options.Penalty == f.Solver.Solver().DefaultPenalty && f.Options.Penalty != options.Default().Penalty
}

func (f *Folder) hasOrders() bool { return exists(f.state(ordersDir)) }

// createOrders makes ordersDir, with any angles that only the outputs hold.
func (s *Scan) createOrders() error {
	f := s.folder
	if f.hasOrders() {
		return nil
	}
	angles, err := f.recallAngles()
	if err != nil && s.orders.Angles == nil {
		return err
	}
	if angles != nil {
		if err := f.markEnd(); err != nil {
			return err
		}
	}
	err = s.lease.retry(func() error { return createOnce(s.lease.dir, f.state(ordersDir), anglesName, angles) })
	if f.hasOrders() {
		return nil
	}
	return err
}

// givenAngles is nil if the scan was told none.
func (f *Folder) givenAngles() (angles *options.Angles, err error) {
	if !f.hasOrders() {
		return f.recallAngles()
	}
	err = readOptional(f.state(ordersDir, anglesName), &angles)
	return angles, err
}

// viewsAtEnd is 0 for a followed scan that has not yet ended. A release noted no end.
func (f *Folder) viewsAtEnd() (views int, err error) {
	if !f.Followed || !f.hasOrders() {
		return f.Views, nil
	}
	err = readOptional(f.state(endName), &views)
	return views, err
}
