package bank;

import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.context.annotation.AdviceMode;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.annotation.EnableTransactionManagement;

/** The beans. Transactions and caching come from woven aspects, not from proxies. */
@Configuration
@EnableCaching(mode = AdviceMode.ASPECTJ)
@EnableTransactionManagement(mode = AdviceMode.ASPECTJ)
class Wiring {
    @Bean
    Ledger ledger() {
        return new Ledger();
    }

    @Bean
    Rates rates() {
        return new Rates();
    }

    @Bean
    Teller teller() {
        return new Teller(ledger(), rates());
    }

    @Bean
    CacheManager cacheManager() {
        return new ConcurrentMapCacheManager("rates");
    }

    @Bean
    PlatformTransactionManager transactionManager(Ledger ledger) {
        return new Snapshots(ledger);
    }
}
