//go:build !linux

package parallel

func offerCore() {}
