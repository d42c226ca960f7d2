// Package scratch is a folder for the arrays that do not fit in memory, and for checkpoints.
package scratch

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"hash"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/phaseret/phaseret/internal/numeric/kernel"
	"github.com/phaseret/phaseret/internal/system/atomicfile"
)

const (
	floatBytes = 4
	// Arrays below smallBytes are not worth a file.
	smallBytes = 1 << 20
	savedEnd   = ".checkpoint"
)

// A Space lends arrays from memory while that lasts, and then from mapped files, which the system pages in and out.
// Its folder is made when it is first needed. It is not safe for concurrent use.
type Space struct {
	// Memory is what is left to lend, in bytes, and Interval the least time between checkpoints.
	Memory   uint64
	Interval time.Duration

	dir string
	// prefix sets the checkpoints of this build apart.
	prefix string
	saved  time.Time
	mapped map[*float32][]byte
	// created lists the folders that did not exist, deepest first.
	created []string
}

// New returns the space in dir.
func New(dir, prefix string) *Space {
	return &Space{dir: dir, prefix: prefix, saved: time.Now(), mapped: map[*float32][]byte{}}
}

func (s *Space) fault(err error) error {
	return fmt.Errorf("the scratch folder %s: %w. Make room or choose another --scratch, and run the same command again to resume", s.dir, atomicfile.Cause(err))
}

func (s *Space) create() error {
	_, missing := atomicfile.NearestExisting(s.dir)
	s.created = append(s.created, missing...)
	return os.MkdirAll(s.dir, 0o777)
}

// Floats returns n zeros.
func (s *Space) Floats(n int) ([]float32, error) {
	if size := floatBytes * uint64(n); size <= max(s.Memory, smallBytes) {
		s.Memory -= min(s.Memory, size)
		return kernel.Alloc(n), nil
	}
	x, err := s.mapFile(n)
	if err != nil {
		return nil, s.fault(err)
	}
	return x, nil
}

// Free takes an array back, which must not be used again.
func (s *Space) Free(x []float32) {
	if bytes, isMapped := s.mapped[&x[0]]; isMapped {
		delete(s.mapped, &x[0])
		unmap(bytes)
	} else if size := floatBytes * uint64(len(x)); size > smallBytes {
		s.Memory += size
	}
}

// Due reports that the interval has passed since the last Save.
func (s *Space) Due() bool { return time.Since(s.saved) >= s.Interval }

func (s *Space) path(name string) string { return filepath.Join(s.dir, s.prefix+"-"+name+savedEnd) }

// Save replaces a checkpoint, whole or not at all.
func (s *Space) Save(name string, write func(io.Writer) error) error {
	err := s.create()
	if err == nil {
		_, err = atomicfile.WriteVia(s.dir, s.path(name), func(w io.Writer) error {
			sum := newChecksum()
			if err := write(io.MultiWriter(w, sum)); err != nil {
				return err
			}
			_, err := w.Write(sum.Sum(nil))
			return err
		})
	}
	if s.saved = time.Now(); err != nil {
		return s.fault(err)
	}
	uncache(s.path(name))
	return nil
}

// Drop removes a checkpoint, if it is there.
func (s *Space) Drop(name string) { _ = os.Remove(s.path(name)) }

// Names lists the checkpoints of this build.
func (s *Space) Names() (names []string) {
	paths, _ := s.list(s.prefix + "-*" + savedEnd)
	for _, path := range paths {
		names = append(names, strings.TrimSuffix(filepath.Base(path)[len(s.prefix)+1:], savedEnd))
	}
	return names
}

// Load reads a checkpoint.
func (s *Space) Load(name string, read func(io.Reader) error) error {
	file, err := os.Open(s.path(name))
	if err != nil {
		return s.fault(err)
	}
	defer func() { _ = file.Close() }()
	if err := readChecked(file, read); err != nil {
		return fmt.Errorf("the checkpoint %s is damaged (%w): remove it, and run the same command again", s.path(name), err)
	}
	return nil
}

func newChecksum() hash.Hash32 { return crc32.New(crc32.MakeTable(crc32.Castagnoli)) }

// readChecked fails unless read takes all that stands before the checksum, and that matches.
func readChecked(file *os.File, read func(io.Reader) error) error {
	info, err := file.Stat()
	if err != nil {
		return err
	}
	sum, all := newChecksum(), bufio.NewReader(file)
	if err := read(io.TeeReader(io.LimitReader(all, info.Size()-crc32.Size), sum)); err != nil {
		return err
	}
	if rest, err := io.ReadAll(io.LimitReader(all, crc32.Size+1)); err != nil || !bytes.Equal(rest, sum.Sum(nil)) {
		return cmp.Or(err, errors.New("its checksum is wrong"))
	}
	return nil
}

func (s *Space) list(pattern string) (paths []string, bytes uint64) {
	entries, _ := os.ReadDir(s.dir) // A folder that is not there holds nothing.
	for _, entry := range entries {
		if matches, _ := filepath.Match(pattern, entry.Name()); matches {
			paths = append(paths, filepath.Join(s.dir, entry.Name()))
			if info, err := entry.Info(); err == nil {
				bytes += uint64(info.Size())
			}
		}
	}
	return paths, bytes
}

func (s *Space) remove(pattern string) {
	paths, _ := s.list(pattern)
	for _, path := range paths {
		_ = os.Remove(path)
	}
}

// Recover removes what a killed run left unfinished.
func (s *Space) Recover() { s.remove(atomicfile.Pattern) }

// Saved returns the size of the checkpoints, and the time of the last.
func (s *Space) Saved() (bytes uint64, last time.Time) {
	paths, bytes := s.list("*" + savedEnd)
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && info.ModTime().After(last) {
			last = info.ModTime()
		}
	}
	return bytes, last
}

func (s *Space) nearest() string {
	dir, _ := atomicfile.NearestExisting(s.dir)
	return dir
}

// Check reports a folder that cannot be written, and leaves nothing behind.
func (s *Space) Check() error {
	probe, err := os.MkdirTemp(s.nearest(), atomicfile.Pattern)
	if err != nil {
		return fmt.Errorf("cannot write in %s (%w): choose another --scratch", s.nearest(), atomicfile.Cause(err))
	}
	_ = os.Remove(probe) // Another task may have done so.
	return nil
}

// Room returns the free bytes of the folder's file system, where the system says.
func (s *Space) Room() (bytes uint64, known bool) { return freeBytes(s.nearest()) }

// Close takes all arrays back. If the work is done the checkpoints go too. It leaves no empty folder of its own.
func (s *Space) Close(done bool) {
	for _, bytes := range s.mapped {
		unmap(bytes)
	}
	if clear(s.mapped); done {
		s.remove("*" + savedEnd)
	}
	for _, dir := range append([]string{s.dir}, s.created...) {
		_ = os.Remove(dir) // It fails, as it should, unless dir is empty.
	}
}
