//go:build !linux

package app

func releaseProgramPages() {}
