package annotated;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.aopalliance.intercept.MethodInterceptor;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.retry.annotation.Backoff;
import org.springframework.retry.annotation.EnableRetry;
import org.springframework.retry.annotation.Retryable;
import org.springframework.scheduling.annotation.Async;
import org.springframework.scheduling.annotation.EnableAsync;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.TransactionStatus;
import org.springframework.transaction.annotation.EnableTransactionManagement;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.SimpleTransactionStatus;

public class Main {
    static int rate = 1; //@ -cached
    static int rollbacks;
    static int attempts;

    public static class Service {
        @Cacheable("rates") //@ +cached
        public int rateOf(String currency) {
            return rate * 100; //@ +cached
        }

        @Transactional //@ +rolled -cached
        public void pay(int amount) {
            if (amount < 0) { //@ +rolled
                throw new IllegalArgumentException(); //@ +rolled
            }
        }

        @Async //@ +later -cached
        public CompletableFuture<Integer> later(int used, int unused) {
            return CompletableFuture.completedFuture(used + 1); //@ +later
        }

        @Retryable(backoff = @Backoff(delay = 1)) //@ +retried
        public int flaky(int given) {
            if (++attempts < 2) { //@ +retried
                throw new IllegalStateException(); //@ +retried
            }
            return given; //@ +retried
        }
    }

    static class Transactions implements PlatformTransactionManager {
        @Override
        public TransactionStatus getTransaction(TransactionDefinition definition) {
            return new SimpleTransactionStatus();
        }

        @Override
        public void commit(TransactionStatus status) {}

        @Override
        public void rollback(TransactionStatus status) {
            rollbacks++; //@ +rolled
        }
    }

    @Configuration
    @EnableCaching
    @EnableTransactionManagement
    @EnableAsync
    @EnableRetry
    static class Wiring {
        @Bean
        Service service() {
            return new Service();
        }

        @Bean
        CacheManager caches() {
            return new ConcurrentMapCacheManager();
        }

        @Bean
        PlatformTransactionManager transactions() {
            return new Transactions();
        }

        @Bean
        Executor taskExecutor() {
            return task -> new Thread(task).start();
        }
    }

    public static class Plain {
        public int twice(int given, int unused) {
            return 2 * given; //@ +lambda
        }
    }

    public static void main(String[] args) throws Exception {
        Service service = new AnnotationConfigApplicationContext(Wiring.class).getBean(Service.class);
        rate = 2; //@ +cached
        service.rateOf("EUR"); //@ +cached
        rate = 3; //@ -cached
        int cached = service.rateOf("EUR");
        System.out.println(cached); //@ ?cached --var cached

        int amount = -1; //@ +rolled
        try {
            service.pay(amount);
        } catch (IllegalArgumentException expected) {
            System.out.println(rollbacks); //@ ?rolled --var rollbacks
        }

        int used = 4; //@ +later
        int unused = 5; //@ -later -lambda
        int later = service.later(used, unused).get(); //@ +later
        System.out.println(later); //@ ?later --var later

        int given = 6; //@ +retried +lambda
        int retried = service.flaky(given);
        System.out.println(retried); //@ ?retried --var retried

        int bonus = 7; //@ +lambda
        ProxyFactory factory = new ProxyFactory(new Plain());
        factory.addAdvice((MethodInterceptor) call -> {
            return (Integer) call.proceed() + bonus; //@ +lambda
        });
        int sum = ((Plain) factory.getProxy()).twice(given, unused);
        System.out.println(sum); //@ ?lambda --var sum

        // The operation is the JDK's.
        List<String> names = new ArrayList<>();
        ProxyFactory ofList = new ProxyFactory(names);
        ofList.setInterfaces(List.class);
        ofList.addAdvice((MethodInterceptor) call -> call.proceed());
        @SuppressWarnings("unchecked")
        List<String> proxied = (List<String>) ofList.getProxy();
        String name = "ada"; //@ +direct +indirect
        proxied.add(name); //@ +direct +indirect
        String direct = names.get(0);
        System.out.println(direct); //@ ?direct --var direct
        String indirect = proxied.get(0);
        System.out.println(indirect); //@ ?indirect --var indirect
    }
}
