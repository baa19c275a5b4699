package caching;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;

@Retention(RetentionPolicy.RUNTIME)
@interface Cached {
    /** Keeps the keys of different methods apart. */
    String region();
}
