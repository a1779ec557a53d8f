package mongodb

import "authcenter/repository"

func signInStores(*database) repository.SignInStores { return repository.SignInStores{} }

func signInSpecs() []*spec { return nil }
