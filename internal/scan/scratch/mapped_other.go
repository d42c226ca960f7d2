//go:build !linux && !darwin

package scratch

import "errors"

func (*Space) mapFile(int) ([]float32, error) {
	return nil, errors.New("a volume that is larger than memory needs Linux or macOS")
}

func unmap([]byte) {}

func freeBytes(string) (bytes uint64, known bool) { return 0, false }
