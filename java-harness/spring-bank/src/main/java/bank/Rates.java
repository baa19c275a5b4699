package bank;

import org.springframework.cache.annotation.Cacheable;

/** Exchange rates, which are slow to look up and so are cached. */
class Rates {
    private int lookUps;

    @Cacheable(cacheNames = "rates", key = "#p0")
    public Long cents(String key, String currency) {
        lookUps++;
        if (currency.equals("GBP")) {
            return 115L;
        }
        return 92L;
    }

    static String key(String currency) {
        return "EUR/" + currency.length(); // The seeded fault: all currencies share a key.
    }

    int lookUps() {
        return lookUps;
    }
}
