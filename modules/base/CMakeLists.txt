# Headers only. Every module has them; `geometry` takes only those that need no OpenCV.
affmatch_internal_headers(base)
