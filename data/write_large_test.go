package data

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/phaseret/phaseret/data/internal/tiff"
	"github.com/phaseret/phaseret/internal/system/need"
	"github.com/phaseret/phaseret/internal/system/rawfloat"
)

// The file is sparse: only the last pixel of each page is written.
func TestATIFFOver4GiBIsRead(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs sparse files")
	}
	const pages, side = 1030, 1024
	path := filepath.Join(t.TempDir(), "large.tif")
	file := must(os.Create(path))
	for page := range pages {
		must(0, tiff.WriteHeader(file, page, pages, side, side, 104.735e-9, true))
		must(file.Seek(4*(side*side-1), io.SeekCurrent))
		must(0, rawfloat.Write(file, []float32{float32(page)}))
	}
	must(0, file.Close())
	stack := must(Open(path))
	defer func() { _ = stack.Close() }()
	if last := must(stack.Frame(pages - 1)); stack.Len() != pages || last.Pix[side*side-1] != pages-1 {
		t.Errorf("got %d pages, which end in %g", stack.Len(), last.Pix[side*side-1])
	}
	const python, script = "/usr/bin/python3", `
import sys, tifffile
stack, imagej = tifffile.memmap(sys.argv[1], mode="r"), tifffile.TiffFile(sys.argv[1]).imagej_metadata
assert stack.shape == (1030, 1024, 1024) and stack[-1, -1, -1] == 1029, stack.shape
assert (imagej["slices"], imagej["spacing"], imagej["unit"]) == (1030, 0.104735, "micron"), imagej
`
	need.Part(t, "python3-tifffile", exec.Command(python, "-c", "import tifffile").Run())
	if out, err := exec.Command(python, "-c", script, path).CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}
