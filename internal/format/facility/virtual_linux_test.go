package facility

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"syscall"
	"testing"

	"github.com/phaseret/phaseret/internal/system/hdf5"
	"github.com/phaseret/phaseret/internal/system/need"
)

func TestVirtualFramesOutnumberTheOpenFiles(t *testing.T) {
	need.Part(t, "libhdf5-103-1", hdf5.Available())
	const sources = 60
	dir := t.TempDir()
	duplicate := func(from, to string) {
		content, err := os.ReadFile(fixtures + from)
		if err = errors.Join(err, os.WriteFile(dir+"/"+to, content, 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	duplicate("virtual.nx", "virtual.nx")
	for i := range sources {
		duplicate("part.h5", fmt.Sprintf("part%d.h5", i))
	}
	var limit syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_NOFILE, &limit); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = syscall.Setrlimit(syscall.RLIMIT_NOFILE, &limit) }()
	// A second handle shares the sources of the first.
	idle, err := Open(dir+"/virtual.nx", "many")
	if err != nil {
		t.Fatal(err)
	}
	defer idle.Close()
	const ample = 32
	for _, files := range []uint64{8, 12, 16, ample} {
		if err := syscall.Setrlimit(syscall.RLIMIT_NOFILE, &syscall.Rlimit{Cur: files, Max: limit.Max}); err != nil {
			t.Fatal(err)
		}
		for _, member := range []string{"many", "nested"} {
			_, got, err := corners(dir+"/virtual.nx", member)
			if (err == nil || files == ample) && !slices.Equal(got, slices.Repeat([]float32{123}, sources)) {
				t.Errorf("%s with %d files: got %v, %v", member, files, got, err)
			}
		}
	}
}
