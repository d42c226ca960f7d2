package batch

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/phaseret/phaseret/holo"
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
	if len(found) == 0 && was.Shifts != now.Shifts {
		found = append(found, "the numbers in the table of --shifts differ")
	}
	if was.Views != now.Views {
		found = append(found, fmt.Sprintf("the number of views was %d, and is now %d", was.Views, now.Views))
	} else if was.anglesDiffer(now) {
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
	before, after := upgradedSettings(was), settingsByKey(now)
	all := maps.Clone(before)
	maps.Copy(all, after)
	// The views' names are compared instead: a folder and a pattern may mean the same.
	delete(all, "holograms")
	// Earlier releases stored the default sign, which their scans keep.
	if before["sign"] == string(holo.Positive) && after["sign"] == "" {
		delete(all, "sign")
	}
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
