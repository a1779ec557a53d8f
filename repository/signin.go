package repository

// SignInStores are the stores of the ways to sign in beside a password.
type SignInStores struct{}
