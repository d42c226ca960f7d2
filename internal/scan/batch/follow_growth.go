package batch

import (
	"context"
	"regexp"
	"slices"
)

var (
	firstFrame = regexp.MustCompile(`, frame 1 of \d+`)
	laterFrame = regexp.MustCompile(`(, frame \d+) of \d+`)
)

// lastingName is a view's name without the length of its stack, which grows.
func lastingName(name string) string {
	return laterFrame.ReplaceAllString(firstFrame.ReplaceAllString(name, ""), "$1")
}

// grownTo returns the manifest of a followed scan with the views that now adds.
// Whatever else differs is left as it was, for changes to report.
func (m Manifest) grownTo(now Manifest) Manifest {
	if !m.Followed || now.Views < m.Views {
		return m
	}
	names := slices.Clone(now.Names)
	for view, was := range m.Names {
		if was != names[view] && lastingName(was) != lastingName(names[view]) {
			names[view] = was
		}
	}
	// A writer may store the angles after the frames. Those that it has set aside read as 0 until then.
	agree := func(was, is float64) bool { return was == is || was == 0 }
	if both := min(len(m.Angles), len(now.Angles)); !slices.EqualFunc(m.Angles[:both], now.Angles[:both], agree) {
		now.Angles = m.Angles
	}
	m.Views, m.Names, m.Angles, m.Places, m.Stage = now.Views, names, now.Angles, now.Places, now.Stage
	return m
}

// joinFollowed makes a plain run calibrate as the followed scan did.
func (s *Scan) joinFollowed(ctx context.Context, f *Folder) (err error) {
	if !f.Followed || s.manifest.Followed {
		return nil
	}
	for _, sequence := range s.input.sequences {
		sequence.KeepLeadingReferences()
	}
	if err := s.calibrate(ctx, s.plan); err != nil {
		return err
	}
	s.sharedSum, err = s.run.Checksum(ctx)
	return err
}
