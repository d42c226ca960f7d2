package atomicfile

import (
	"errors"
	"path/filepath"
	"testing"
)

func TestASetReplacesItsFolderWholeOrNotAtAll(t *testing.T) {
	dir, full := t.TempDir(), errors.New("the disk is full")
	write := func(chunk string, fault error) error {
		fill := func(folder string) error { return errors.Join(Write(filepath.Join(folder, chunk), text(chunk)), fault) }
		return WriteSet(dir, []string{"tree/"}, []File{{Name: "tree/", Fill: fill}}, func() error { return nil })
	}
	for _, step := range []struct {
		chunk, want string
		fault       error
	}{{"a", "a", nil}, {"b", "a", full}, {"c", "c", nil}} {
		if err := write(step.chunk, step.fault); !errors.Is(err, step.fault) {
			t.Fatal(err)
		}
		checkContent(t, filepath.Join(dir, "tree", step.want), step.want)
		checkAlone(t, filepath.Join(dir, "tree", step.want))
		checkAlone(t, filepath.Join(dir, "tree"))
	}
}
