package repository

// SSOStores are the stores of single sign-on.
type SSOStores struct{}
