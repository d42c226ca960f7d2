package hdf5

import (
	"errors"
	"strings"
	"testing"
)

func TestWithoutTheLibraryTheErrorSaysWhatToInstall(t *testing.T) {
	var f functions
	err := search([]string{"libhdf5-absent.so"}, f.bind)
	if !errors.Is(err, ErrNoLibrary) || !strings.Contains(err.Error(), "install hdf5") || !strings.Contains(err.Error(), LibraryVariable) {
		t.Errorf("got %v", err)
	}
}
