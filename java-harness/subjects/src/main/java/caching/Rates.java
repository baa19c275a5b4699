package caching;

class Rates {
    private final RateFeed feed;

    Rates(RateFeed feed) {
        this.feed = feed;
    }

    int convert(int amount, String currency) {
        return amount * rate(currency) / 100;
    }

    @Cached(region = "rates")
    @Retried(attempts = 2)
    int rate(String currency) {
        return feed.quote(currency);
    }

    @Cached(region = "fees")
    int fee(String currency) {
        return rate(currency) / 10;
    }
}
