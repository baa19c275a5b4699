package caching;

import java.io.IOException;

/** Failures of the feed are for {@code Retrying} to handle, so the base code need not declare them. */
aspect Softening {
    declare soft: IOException: call(int RateFeed.quote(String));
}
