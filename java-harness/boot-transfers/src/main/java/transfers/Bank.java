package transfers;

import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;

@Service
public class Bank {
    private final JdbcTemplate accounts;

    Bank(JdbcTemplate accounts) {
        this.accounts = accounts;
    }

    public void transferIfPossible(String from, String to, int amount) {
        try {
            transfer(from, to, amount); // seeded fault: this call does not go through the proxy
        } catch (IllegalArgumentException refusal) {
            System.out.println(refusal.getMessage());
        }
    }

    @Transactional
    public void transfer(String from, String to, int amount) {
        add(from, -amount);
        add(to, amount);
    }

    private void add(String name, int amount) {
        if (accounts.update("update account set balance = balance + ? where name = ?", amount, name) == 0) {
            throw new IllegalArgumentException("no account of " + name);
        }
    }

    @Transactional(readOnly = true)
    public int balanceOf(String name) {
        return accounts.queryForObject("select balance from account where name = ?", Integer.class, name);
    }

    public int feeFor(int amount) {
        return amount / 10;
    }
}
