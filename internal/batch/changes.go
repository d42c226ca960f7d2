package batch

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/phaseret/phaseret/internal/source"
)

func (f *Folder) refuse(changes ...string) error {
	return fmt.Errorf("%s holds a scan that was started with other settings or inputs:\n  %s\n"+
		"Undo the change to resume, choose another -o, or add --force to delete its results and start afresh",
		f.Dir, strings.Join(changes, "\n  "))
}

// changes says how a manifest differs from the recorded one.
func changes(was, now Manifest) []string {
	found := changedSettings(was.Settings, now.Settings)
	if len(found) == 0 && (was.Rows != now.Rows || was.Cols != now.Cols) {
		found = append(found, fmt.Sprintf("a view had %d × %d pixels, and now has %d × %d", was.Rows, was.Cols, now.Rows, now.Cols))
	}
	if was.Views != now.Views {
		found = append(found, fmt.Sprintf("the number of views was %d, and is now %d", was.Views, now.Views))
	} else if !slices.Equal(was.Angles, now.Angles) {
		found = append(found, "the angles differ")
	}
	for view := range min(was.Views, now.Views) {
		if was.Names[view] != now.Names[view] {
			return append(found, fmt.Sprintf("view %d was %s, and is now %s", view, was.Names[view], now.Names[view]))
		}
	}
	return found
}

func changedSettings(was, now string) (found []string) {
	before, after := settingsByKey(was), settingsByKey(now)
	all := maps.Clone(before)
	maps.Copy(all, after)
	// The views' names are compared instead: a folder and a pattern may mean the same.
	delete(all, "holograms")
	for _, key := range slices.Sorted(maps.Keys(all)) {
		if before[key] != after[key] {
			found = append(found, fmt.Sprintf("--%s was %s, and is now %s", strings.ReplaceAll(key, "_", "-"), orUnset(before[key]), orUnset(after[key])))
		}
	}
	return found
}

func settingsByKey(text string) map[string]string {
	var values map[string]any
	_ = toml.Unmarshal([]byte(text), &values) // Open has parsed it, or Prepare has just written it.
	texts := map[string]string{}
	for key, value := range values {
		if list, ok := value.([]any); ok && len(list) == 1 {
			value = list[0]
		}
		texts[key] = fmt.Sprint(value)
	}
	return texts
}

func orUnset(value string) string {
	if value == "" {
		return "not set"
	}
	return value
}

// checkInputs refuses a change in what any result was made from. Files that
// were only copied or touched pass, and so does a repair of a view that failed.
func (s *Scan) checkInputs(ctx context.Context) error {
	var suspects []int
	for view := range s.Len() {
		r, err := s.folder.Record(view)
		if err != nil {
			return err
		}
		if was, used := s.usedInput(r); used && was.Files != s.stamps.views[view] {
			suspects = append(suspects, view)
		}
	}
	return s.each(ctx, suspects, func(ctx context.Context, view, _ int) (func() error, error) {
		return nil, s.checkPixels(ctx, view)
	})
}

// usedInput returns the input of a view that is done or that the scan was settled on.
func (s *Scan) usedInput(r Record) (was fingerprint, used bool) {
	if r.State == Done {
		return r.Input, true
	}
	for _, sample := range s.settled.Samples {
		if sample.View == r.View {
			return sample.Input, true
		}
	}
	return fingerprint{}, false
}

func (s *Scan) checkPixels(ctx context.Context, view int) error {
	r, err := s.folder.Record(view)
	if err != nil {
		return err
	}
	was, _ := s.usedInput(r)
	v, err := s.run.View(ctx, s.input.shots(view))
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err != nil:
		return s.refuseInput(fmt.Sprintf("view %d can no longer be read: %v", view, err))
	case sumPixels(v.Problem) != was.Pixels:
		return s.refuseInput(fmt.Sprintf("the calibrated pixels of view %d (%s) have changed", view, s.manifest.Names[view]))
	case r.State != Done:
		return nil
	}
	// This spares the next run the reading.
	r.Input.Files = s.stamps.views[view]
	return s.lease.writeJSON(s.folder.recordPath(view, Done), r)
}

func (s *Scan) refuseInput(change string) error {
	var touched []string
	for _, file := range slices.Concat(s.manifest.Shared, s.folder.Shared) {
		same := slices.Contains(s.manifest.Shared, file) && slices.Contains(s.folder.Shared, file)
		if !same && !slices.Contains(touched, file.Path) {
			touched = append(touched, file.Path)
		}
	}
	if len(touched) == 0 {
		return s.folder.refuse(change)
	}
	return s.folder.refuse(change, "these calibration files are new, changed or gone: "+source.Abridge(touched))
}
