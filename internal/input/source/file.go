package source

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/format/facility"
)

type shape struct{ rows, cols int }

func (s shape) String() string { return fmt.Sprintf("%d × %d", s.rows, s.cols) }

// A file is what its headers said. One that cannot be read stands for one frame.
type file struct {
	path       string
	frames     int
	shape      shape
	saturation float64
	warnings   []string
	// missingBefore counts the frames of files that its series lacks just before it.
	missingBefore int
	// info is nil but for HDF5.
	info *facility.Info
	// followed says that a writer may add frames, though it had the file closed.
	followed bool
	// held is nil but for frames in memory.
	held []data.Frame
	// reordered is nil if the first axis counts the frames.
	reordered *reordered
	err       error
}

// probe reads the headers. Of an HDF5 scan it takes the frames of that part.
func probe(path string, part facility.Part) file {
	if part != facility.Projections {
		path = facility.Choose(path, part)
	}
	stack, err := data.Open(path)
	if err != nil {
		return file{path: path, frames: 1, err: err}
	}
	defer func() { _ = stack.Close() }()
	f := file{path: path, frames: stack.Len(), shape: shape{stack.Rows(), stack.Cols()}, saturation: stack.Saturation()}
	isHDF5 := strings.HasPrefix(stack.Format(), "HDF5")
	for _, warning := range stack.Warnings() {
		// A scan's views, flats and darks word a warning alike, so that it is said once.
		subject := path
		if warning == facility.InWriting {
			subject, _ = facility.Split(path)
		} else if isHDF5 {
			subject = strings.TrimSuffix(path, ":"+string(part))
		}
		f.warnings = append(f.warnings, subject+": "+warning)
	}
	if isHDF5 {
		info, err := facility.Describe(facility.Split(path))
		if f.info = &info; err != nil {
			f.err = fmt.Errorf("%s: %w", path, err)
		}
	}
	return f
}

func (f *file) reopen() (*data.Stack, error) {
	stack, err := data.Open(f.path)
	if err != nil {
		return nil, err
	}
	grown := f.info != nil && (f.info.Growing || f.followed) && stack.Len() > f.frames
	if stack.Len() != f.frames && !grown || (shape{stack.Rows(), stack.Cols()}) != f.shape {
		_ = stack.Close()
		return nil, fmt.Errorf("%s: changed while it was in use; run again once it is complete", f.path)
	}
	return stack, nil
}

// A cache keeps the stacks last used open, since opening one may mean reading
// a header for each of its frames.
type cache struct {
	mu   sync.Mutex
	held []*handle
}

type handle struct {
	file  *file
	stack *data.Stack
	// users counts the readers, and the cache itself while it lists the handle.
	users int
}

func (c *cache) acquire(f *file) (*handle, error) {
	const capacity = 4
	c.mu.Lock()
	defer c.mu.Unlock()
	if at := slices.IndexFunc(c.held, func(h *handle) bool { return h.file == f }); at >= 0 {
		c.held[at].users++
		return c.held[at], nil
	}
	stack, err := f.reopen()
	if err != nil {
		return nil, err
	}
	if len(c.held) == capacity {
		c.held[0].drop()
		c.held = slices.Delete(c.held, 0, 1)
	}
	h := &handle{file: f, stack: stack, users: 2}
	c.held = append(c.held, h)
	return h, nil
}

func (c *cache) release(h *handle) {
	c.mu.Lock()
	defer c.mu.Unlock()
	h.drop()
}

func (c *cache) empty() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, h := range c.held {
		h.drop()
	}
	c.held = nil
}

func (h *handle) drop() {
	if h.users--; h.users == 0 {
		_ = h.stack.Close() // only read from
	}
}
