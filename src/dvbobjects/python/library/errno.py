"""The numbers of the errors that the built-in Python raises."""
EPERM, ENOENT, EACCES, EEXIST, EXDEV, ENOTDIR, EISDIR, EINVAL = 1, 2, 13, 17, 18, 20, 21, 22
ENOSPC, EROFS, EPIPE, ENOTEMPTY = 28, 30, 32, 39
